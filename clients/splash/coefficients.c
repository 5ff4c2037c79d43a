#include "clients/splash/coefficients.h"
#include "build_config.h"

#if LAMINA_WITH_JPEG

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* After stdio.h, which it needs. */
#include <jpeglib.h>

/* Stands in for libjpeg's array of the blocks of one colour component. */
struct store {
	size_t side, columns; /* of the coefficients that are kept of a block; and of blocks */
	JCOEF *kept;
	uint64_t *nonzero;
	JBLOCKARRAY window; /* whole blocks, of the rows that libjpeg works on */
	size_t first_row, row_count;
	bool is_written;
};

static void *allocate_zeros(j_common_ptr jpeg, size_t size)
{
	return memset(jpeg->mem->alloc_large(jpeg, JPOOL_IMAGE, size), 0, size);
}

static jvirt_barray_ptr create_store(j_common_ptr jpeg, int pool, boolean zeroes, JDIMENSION columns,
	JDIMENSION rows, JDIMENSION window_rows)
{
	struct store *store = allocate_zeros(jpeg, sizeof *store);
	size_t blocks = (size_t)columns * rows;
	const struct jpeg_decompress_struct *picture = (j_decompress_ptr)jpeg;
	/* Colour that is stored at half the size is shrunk half as much. */
	store->side =
		(size_t)(columns * DCTSIZE < picture->image_width ? 2 : 1) * DCTSIZE / picture->scale_denom;
	store->columns = columns;
	store->kept = allocate_zeros(jpeg, blocks * store->side * store->side * sizeof *store->kept);
	store->nonzero = allocate_zeros(jpeg, blocks * sizeof *store->nonzero);
	store->window = jpeg->mem->alloc_barray(jpeg, JPOOL_IMAGE, columns, window_rows);
	return (jvirt_barray_ptr)store;
}

static void pack(struct store *store, size_t index, const JCOEF *block)
{
	uint64_t nonzero = 0;
	for (int i = 0; i < DCTSIZE2; i++)
		nonzero |= (uint64_t)(block[i] != 0) << i;
	store->nonzero[index] = nonzero;
	for (size_t row = 0; row < store->side; row++)
		memcpy(store->kept + (index * store->side + row) * store->side, block + row * DCTSIZE,
			store->side * sizeof *block);
}

/* A later scan is read by which coefficients are zero. Whatever it adds to the stand-in leaves that above 0.
 */
static void unpack(const struct store *store, size_t index, JCOEF *block)
{
	memset(block, 0, sizeof(JBLOCK));
	for (uint64_t left = store->is_written ? store->nonzero[index] : 0; left; left &= left - 1)
		block[__builtin_ctzll(left)] = 1;
	for (size_t row = 0; row < store->side; row++)
		memcpy(block + row * DCTSIZE, store->kept + (index * store->side + row) * store->side,
			store->side * sizeof *block);
}

static JBLOCKARRAY move_window(
	j_common_ptr jpeg, jvirt_barray_ptr array, JDIMENSION first_row, JDIMENSION row_count, boolean writes)
{
	struct store *store = (struct store *)array;
	for (size_t row = 0; row < store->row_count && store->is_written; row++)
		for (size_t x = 0; x < store->columns; x++)
			pack(store, (store->first_row + row) * store->columns + x, store->window[row][x]);
	store->first_row = first_row;
	store->row_count = row_count;
	store->is_written = writes;
	for (size_t row = 0; row < row_count; row++)
		for (size_t x = 0; x < store->columns; x++)
			unpack(store, (first_row + row) * store->columns + x, store->window[row][x]);
	return store->window;
}

void coefficients_keep_few(struct jpeg_decompress_struct *jpeg)
{
	/* Smoothing is for a file that lacks scans, and would ask for rows that are not there. */
	jpeg->do_block_smoothing = FALSE;
	jpeg->mem->request_virt_barray = create_store;
	jpeg->mem->access_virt_barray = move_window;
}

#endif
