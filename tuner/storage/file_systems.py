"""Telling a network file system from a local one."""

from pathlib import PurePath

import psutil

_NETWORK_KINDS = {
    *("nfs", "nfs3", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "webdav", "davfs", "afs"),
    *("lustre", "gpfs", "beegfs", "panfs", "wekafs", "pvfs2", "ocfs2", "gfs2", "dvs"),
    *("ceph", "ceph-fuse", "glusterfs", "sshfs", "rclone", "s3fs", "gcsfuse", "juicefs"),
    *("9p", "vboxsf", "vmhgfs-fuse", "virtiofs"),  # folders that a virtual machine shares
}


def is_on_network(path: PurePath) -> bool:
    """The path must be absolute, and free of links."""
    if path.drive.startswith("\\\\"):  # a Windows share
        return True
    try:
        mounts = [m for m in psutil.disk_partitions(all=True) if path.is_relative_to(m.mountpoint)]
    except OSError:
        return False
    if not mounts:
        return False
    # Of two mounts in one place, such as autofs and then NFS, the later one counts.
    mount = max(reversed(mounts), key=lambda mount: len(mount.mountpoint))
    kind = mount.fstype.lower().removeprefix("fuse.")
    return kind in _NETWORK_KINDS or "remote" in mount.opts.split(",")
