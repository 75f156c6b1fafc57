# SPDX-License-Identifier: GPL-2.0-only
CFLAGS += -O2 -Wall

TEST_GEN_FILES := iocost replay workload
TEST_PROGS_EXTENDED := cell.sh demo.sh fill.sh fit.sh latency.sh predict.sh \
	react.sh replay.sh row.sh
TEST_FILES := lib.sh
NEEDS := testdrive iosched

include ../testdrive/needs.mk
