# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # shares variables with scripts/test
# The soak, as the host runs it. The guest's side is in selftests/soak/.

# The guest is killed after each round.
longest_round=450

soak_make_disks() {
	local fs

	truncate -s 1G "$soak/swap"
	for fs in "${soak_filesystems[@]}"; do
		truncate -s 1G "$soak/$fs"
		"mkfs.$fs" -q "$soak/$fs" >/dev/null
	done
}

# soak_boot OPTION... COMMAND
soak_boot() {
	local fs drives=()

	for fs in swap "${soak_filesystems[@]}"; do
		drives+=(--drive "nvme:$soak/$fs")
	done
	# A hang seldom repeats, so every task and lock goes to a log that outlasts the run.
	guest_run --flavour "$soak_flavour" --memory 448 "${drives[@]}" \
		--console "$cache/soak.log" --append "panic_print=0x4b dulo.enable=1" \
		--append "filesystems=\"${soak_filesystems[*]}\" rcupdate.rcu_expedited=1" \
		--append "redcap.disks=nvme*,ublk* redcap.mode=on dads.disks=nvme*,ublk*" "$@"
}

# soak_load SEED SECONDS
soak_load() {
	until_killed "$soak/pid" "$soak/said" \
		soak_boot --append kmemleak=on --program fio:fio --pidfile "$soak/pid" \
		--timeout $(($2 + 900)) "cd /selftests/soak && ./load.sh $*"
}

# soak_recover SEED. A line that the kill cut short can only give a lower count.
soak_recover() {
	local fs counts=()

	for fs in "${soak_filesystems[@]}"; do
		counts+=("$(sed -n "s,^synced /mnt/$fs/ledger ,,p" "$soak/said" | sort -n | tail -n 1)")
	done
	soak_boot "cd /selftests/soak && ./recover.sh $1 ${counts[*]}"
}

# soak_windows SEED. In real time, no emulated drive is quick enough for them.
soak_windows() {
	guest_run --flavour "$soak_flavour" --icount --append testdrive_virtual_time=1 \
		"cd /selftests/redcap && REDCAP_SEED=$1 ./test_windows.sh"
}

soak_fsck() {
	local fs

	for fs in "${soak_filesystems[@]}"; do
		case $fs in
		ext4) e2fsck -fn "$soak/$fs" ;;
		xfs) xfs_repair -nf "$soak/$fs" ;;
		btrfs) btrfs check --check-data-csum "$soak/$fs" ;;
		esac || return
	done
}

# A load or a fault that never took place has tested nothing.
soak_totals() {
	awk '{ n = $2; $1 = $2 = ""; sum[$0] += n }
		END { for (what in sum) printf "%10d%s\n", sum[what], substr(what, 2) }' \
		"$soak/tallies" | sort -k 2 | tee "$run/soak-totals" | awk '{ print } !$1 { bad = 1 }
		END { exit bad }'
}

# soak_case TITLE COMMAND...
soak_case() {
	ktap_case "$soak/log" "$@" && sed -n '/^tally /p' "$soak/log" >>"$soak/tallies"
}

# run_soak SECONDS SEED FLAVOUR
# shellcheck disable=SC2034 # ktap_case counts in $cases
run_soak() {
	local soak rounds=$((($1 + longest_round - 1) / longest_round)) seed cases=0
	local soak_flavour=$3 soak_filesystems=(ext4)

	if [[ $soak_flavour == full ]]; then
		need mkfs.xfs:xfsprogs mkfs.btrfs:btrfs-progs
		soak_filesystems+=(xfs btrfs)
	fi
	soak=$(mktemp -d "$run/soak.XXXXXX")
	soak_make_disks
	echo "1..$((4 * rounds + 1))"
	for ((seed = $2; seed < $2 + rounds; seed++)); do
		soak_case "load, seed $seed" soak_load "$seed" $(($1 / rounds)) &&
			soak_case "synced data survives the kill" soak_recover "$seed" &&
			soak_case "the file systems are sound" soak_fsck &&
			soak_case "writes race windows of 8 MiB" soak_windows "$seed" || return
	done
	soak_case "every load and fault took place" soak_totals
}
