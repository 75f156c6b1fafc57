# SPDX-License-Identifier: GPL-2.0-only
CFLAGS += -O2 -Wall

TEST_PROGS := $(wildcard test_*.sh)
TEST_GEN_FILES := fuzz
TEST_FILES := lib.sh config settings version1.model version1.trace
NEEDS := testdrive iosched redcap

include ../testdrive/needs.mk
