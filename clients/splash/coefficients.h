/* A progressive JPEG comes as many scans over the whole picture, so libjpeg keeps all of its coefficients: 3
 * bytes and more for each pixel. One that is decoded smaller needs only the lowest frequencies, and of the
 * others whether they are zero. */
#pragma once

struct jpeg_decompress_struct;

/* Call once the scale is set, before the start. The memory is libjpeg's, which reports a lack of it. */
void coefficients_keep_few(struct jpeg_decompress_struct *jpeg);
