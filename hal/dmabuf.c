#include "hal/dmabuf.h"

#include <errno.h>
#include <linux/dma-buf.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

bool dmabuf_examine(int fd, struct dmabuf_status *status)
{
	struct stat file;
	if (fstat(fd, &file) != 0 || S_ISCHR(file.st_mode) || S_ISBLK(file.st_mode))
		return false;
	/* Only a dmabuf knows the call well enough to miss its flags. */
	if (ioctl(fd, DMA_BUF_IOCTL_SYNC, &(struct dma_buf_sync){ 0 }) == 0 || errno != EINVAL)
		return false;
	/* Before Linux 5.3 they all share one inode, which has no size. */
	*status = (struct dmabuf_status){ lseek(fd, 0, SEEK_END), file.st_size ? file.st_ino : 0 };
	return status->size > 0;
}

static bool is_ready(int fd, short event)
{
	return poll(&(struct pollfd){ fd, event }, 1, 0) > 0;
}

bool dmabuf_is_finished(int fd)
{
	return is_ready(fd, POLLIN);
}

void dmabuf_sync(int fd, bool writes, bool begins)
{
	struct dma_buf_sync sync = { (writes ? DMA_BUF_SYNC_RW : DMA_BUF_SYNC_READ) |
		(begins ? DMA_BUF_SYNC_START : DMA_BUF_SYNC_END) };
	while (is_ready(fd, writes ? POLLOUT : POLLIN) && ioctl(fd, DMA_BUF_IOCTL_SYNC, &sync) != 0 &&
		errno == EINTR)
		continue;
}
