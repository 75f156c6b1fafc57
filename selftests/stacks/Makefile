# SPDX-License-Identifier: GPL-2.0-only
TEST_PROGS := $(wildcard test_*.sh)
TEST_FILES := lib.sh config settings
NEEDS := testdrive iosched redcap vdisk dads

include ../testdrive/needs.mk
