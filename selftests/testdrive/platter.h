/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef PLATTER_H
#define PLATTER_H

#include "drive.h"

void platter_init(const struct profile *profile, uint64_t capacity);
void platter_turn(unsigned int degrees, uint64_t now);
uint64_t platter_seek(uint64_t from, uint64_t to);
uint64_t platter_wait(uint64_t offset, uint64_t now);
uint64_t platter_transfer(uint64_t start, uint64_t end);
uint64_t platter_bytes(uint64_t near, uint64_t ns);

#endif /* PLATTER_H */
