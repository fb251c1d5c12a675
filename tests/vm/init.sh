#!/bin/busybox sh
# shellcheck shell=dash
# The guest's first process. It lays RAM over the host's read-only files and starts the job on top of them.
# Any failure ends this process, and with it the VM.
set -e
/bin/busybox --install -s /bin
export PATH=/bin

for module in /modules/*; do
	insmod "$module"
done

mkdir /host /ram /guest
mount -t 9p -o trans=virtio,version=9p2000.L,msize=512000,cache=loose,ro host /host
mount -t tmpfs ram /ram
mkdir /ram/upper /ram/work
mount -t overlay -o lowerdir=/host,upperdir=/ram/upper,workdir=/ram/work guest /guest

mount -t proc proc /guest/proc
mount -t sysfs sysfs /guest/sys
mount -t debugfs debugfs /guest/sys/kernel/debug
mount -t devtmpfs dev /guest/dev
mkdir /guest/dev/pts /guest/dev/shm
mount -t devpts devpts /guest/dev/pts
mount -t tmpfs shm /guest/dev/shm
ln -s /proc/self/fd /guest/dev/fd
ln -s fd/0 /guest/dev/stdin
ln -s fd/1 /guest/dev/stdout
ln -s fd/2 /guest/dev/stderr
mount -t tmpfs -o mode=755 run /guest/run
for share in job results; do
	mkdir -p "/guest/run/vm/$share"
	mount -t 9p -o trans=virtio,version=9p2000.L,msize=512000 "$share" "/guest/run/vm/$share"
done
ip link set lo up

exec switch_root /guest /bin/sh /run/vm/job/guest.sh
