/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef STAMP_H
#define STAMP_H

#include <stdint.h>

#define SECTOR	512
#define WORDS	(SECTOR / sizeof(uint64_t))

/* Every word says where it belongs and how new it is. Version 0 is zeroes. */
static inline void stamp_sector(uint64_t *data, uint64_t sector, uint32_t version)
{
	for (unsigned int i = 0; i < WORDS; i++)
		data[i] = version ? sector << 32 | version : 0;
}

#endif /* STAMP_H */
