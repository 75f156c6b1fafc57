# SPDX-License-Identifier: GPL-2.0-only
CFLAGS += -O2 -Wall $(KHDR_INCLUDES)

TEST_PROGS := $(wildcard test_*.sh)
TEST_GEN_FILES := blkio hog
TEST_FILES := lib.sh config settings
LOCAL_HDRS := ../testdrive/stamp.h
NEEDS := testdrive iosched

include ../testdrive/needs.mk
