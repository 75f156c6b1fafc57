# SPDX-License-Identifier: GPL-2.0-only
CFLAGS += -O2 -Wall

TEST_PROGS := $(wildcard test_*.sh)
TEST_GEN_FILES := pages
TEST_FILES := lib.sh config settings
NEEDS := testdrive

include ../testdrive/needs.mk
