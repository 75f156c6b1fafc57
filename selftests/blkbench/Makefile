# SPDX-License-Identifier: GPL-2.0-only
CFLAGS += -O2 -Wall

TEST_GEN_FILES := workload iocost
TEST_PROGS_EXTENDED := fill.sh cell.sh demo.sh
TEST_FILES := lib.sh

include ../lib.mk
