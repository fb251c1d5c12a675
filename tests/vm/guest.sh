#!/bin/sh
# Runs in the guest as process 1: makes the radios, runs the job, and hands its output and exit status to the host.
set -e
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
job=/run/vm/job

mkdir -m 1777 /run/tmp
mkdir -p /lib/modules
mount -t tmpfs modules /lib/modules
ln -s "$(readlink $job/modules)" "/lib/modules/$(uname -r)"
# The kernel would load the ciphers in the middle of the first WPA handshake, which then times out.
modprobe --all veth bridge ccm gcm cmac ctr
modprobe mac80211_hwsim "radios=$(cat $job/radios)"

# The port can be opened only once, so the job writes to a pipe, which it can reopen as /dev/stdout.
# Whatever the job leaves running would hold that pipe open, but ends with the job's PID namespace.
set -- /dev/vport*
{
	status=0
	unshare --pid --fork --mount-proc sh $job/command.sh </dev/null 2>&1 || status=$?
	echo "$status" >$job/status
} | cat >"$1"

busybox poweroff -f
