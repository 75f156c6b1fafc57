// SPDX-License-Identifier: GPL-2.0-only
/*
 * A hard disk's geometry. The data is one spiral, which stands for tracks with
 * perfect skew. A place on it is a number of turns: the whole part is the track
 * and the fraction is the angle.
 */
#include <math.h>

#include "platter.h"

#define ZONES		16
#define INNER_RATE	0.55	/* of the outer zone's */

static double turn_ns, phase, seek_min, seek_root;
static double track_bytes[ZONES], first_turn[ZONES + 1];
static uint64_t zone_bytes;

static unsigned int zone_of(uint64_t offset)
{
	return min64(offset / zone_bytes, ZONES - 1);
}

static double turns(uint64_t offset)
{
	unsigned int zone = zone_of(offset);

	return first_turn[zone] + (offset - zone * zone_bytes) / track_bytes[zone];
}

void platter_init(const struct profile *profile, uint64_t capacity)
{
	turn_ns = 60.0 * SECOND / profile->rpm;
	zone_bytes = capacity / ZONES;
	for (int z = 0; z < ZONES; z++) {
		double rate = profile->rate * (1 - (1 - INNER_RATE) * z / (ZONES - 1));

		track_bytes[z] = rate * turn_ns / SECOND;
		first_turn[z + 1] = first_turn[z] + zone_bytes / track_bytes[z];
	}

	/* The root of the distance between two random tracks averages 8/15. */
	seek_min = profile->seek_min_ns;
	seek_root = (profile->seek_mean_ns - seek_min) * 15 / 8;
}

/* Be at that angle at @now. Without this, the angle is 0 when the clock is. */
void platter_turn(unsigned int degrees, uint64_t now)
{
	if (turn_ns)
		phase = degrees / 360.0 - fmod(now / turn_ns, 1);
}

uint64_t platter_seek(uint64_t from, uint64_t to)
{
	int64_t tracks = (int64_t)turns(to) - (int64_t)turns(from);

	if (!tracks)
		return 0;
	return seek_min + seek_root * sqrt((fabs((double)tracks) - 1) / first_turn[ZONES]);
}

/* From @now until @offset comes under the head. */
uint64_t platter_wait(uint64_t offset, uint64_t now)
{
	/* Rounding must not cost a whole turn to a head that is just there. */
	const double slack = 0.0001;
	double gap = turns(offset) - now / turn_ns - phase + slack;

	gap -= floor(gap);
	return gap > slack ? (gap - slack) * turn_ns : 0;
}

uint64_t platter_transfer(uint64_t start, uint64_t end)
{
	return (turns(end) - turns(start)) * turn_ns;
}

/* What passes under the head in @ns, around the offset @near. */
uint64_t platter_bytes(uint64_t near, uint64_t ns)
{
	return track_bytes[zone_of(near)] * ns / turn_ns;
}
