# SPDX-License-Identifier: GPL-2.0-only
# The guest's side of "scripts/test --soak". It is no test by itself.
CFLAGS += -O2 -Wall

TEST_GEN_FILES := churn ledger
TEST_PROGS_EXTENDED := chaos.sh load.sh recover.sh
TEST_FILES := lib.sh
NEEDS := testdrive redcap dads

include ../testdrive/needs.mk
