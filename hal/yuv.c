#include "hal/yuv.h"
#include "hal/base/log.h"
#include "hal/module.h"

const struct yuv_converter *yuv_converter(void)
{
	static const struct yuv_converter *converter;
	static bool tried;
	if (!tried) {
		tried = true;
		char error[512];
		const struct lamina_hal_module *module =
			module_load("yuv", HAL_KIND_YUV, error, sizeof error);
		if (module)
			converter = container_of(
				module->open(NULL, error, sizeof error), struct yuv_converter, device);
		else
			log_error("cannot show video formats: %s", error);
	}
	return converter;
}
