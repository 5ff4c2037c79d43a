/* JPEG, which only the splash reads. */
#pragma once

#include "clients/splash/fault.h"
#include "hal/base/shrinker.h"

#include <stdio.h>

/* Gives XRGB8888 that is upright as Exif has it. */
bool jpeg_decode(FILE *stream, struct shrinker *shrinker, struct fault *fault);
