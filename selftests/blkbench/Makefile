# SPDX-License-Identifier: GPL-2.0-only
CFLAGS += -O2 -Wall

TEST_GEN_FILES := bystander crowd iocost populate reclaim replay retrace swapout workload
TEST_PROGS_EXTENDED := cell.sh compare.sh demo.sh dulo.sh fill.sh fill-jobs.sh fit.sh \
	latency.sh media.sh predict.sh react.sh replay.sh row.sh writecache.sh
TEST_FILES := lib.sh loads.fio
NEEDS := testdrive iosched writecache

include ../testdrive/needs.mk

$(OUTPUT)/workload: LDLIBS += -luring -pthread
