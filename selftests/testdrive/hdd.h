/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef HDD_H
#define HDD_H

#include "drive.h"

struct hdd;

struct hdd *hdd_new(const struct profile *profile, uint64_t capacity, uint64_t lead);
void hdd_submit(struct hdd *hdd, struct request *rq);
struct request *hdd_reap(struct hdd *hdd, uint64_t now, uint64_t *next);

#endif /* HDD_H */
