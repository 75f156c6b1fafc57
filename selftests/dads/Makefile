# SPDX-License-Identifier: GPL-2.0-only
CFLAGS += -O2 -Wall

TEST_PROGS := $(wildcard test_*.sh)
TEST_GEN_FILES := force
TEST_FILES := lib.sh config settings
NEEDS := testdrive iosched

include ../testdrive/needs.mk
