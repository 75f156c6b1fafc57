# SPDX-License-Identifier: GPL-2.0-only
CFLAGS += -O2 -Wall $(KHDR_INCLUDES)
LDLIBS += -luring -lm

TEST_PROGS := test_timing.sh
TEST_GEN_FILES := testdrive measure stress
TEST_FILES := lib.sh config settings
TEST_INCLUDES := ../kselftest/ktap_helpers.sh
LOCAL_HDRS := drive.h hdd.h platter.h stamp.h

include ../lib.mk

$(OUTPUT)/testdrive: clock.c control.c flat.c hdd.c platter.c server.c store.c ublk.c \
	volume.c
