# SPDX-License-Identifier: GPL-2.0-only
CFLAGS += -O2 -Wall
LDLIBS += -lm

TEST_PROGS := $(wildcard test_*.sh)
TEST_PROGS_EXTENDED := crash.sh parity.sh
TEST_GEN_FILES := skew
TEST_FILES := lib.sh config settings
NEEDS := testdrive

include ../testdrive/needs.mk
