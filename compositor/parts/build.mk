# The table of parts. Each is NAME.c or the folder NAME, defines NAME_part, and is left out with its switch at 0.
# Beside the switch stand the protocols that only it speaks. Their hooks are called in this order.
WITH_PARTS ?= 1
# The server's library knows the interface of wl_surface, and has version 6 from 1.22 on.
WITH_PREFERRED_SCALE ?= $(if $(shell $(PKG_CONFIG) --atleast-version=1.22 wayland-server 2>/dev/null && echo y),$(WITH_PARTS),0)

define part
$(2) ?= $(WITH_PARTS)
ifeq ($$($(2)),1)
PARTS += $(1)
else
UNUSED_PROTOCOLS += $(3)
endif
endef

$(eval $(call part,animation,WITH_ANIMATION,))
$(eval $(call part,browser_films,WITH_BROWSER_FILMS,))
$(eval $(call part,cursor_shape,WITH_CURSOR_SHAPE,cursor-shape-v1))
$(eval $(call part,data_control,WITH_DATA_CONTROL,wlr-data-control-unstable-v1 ext-data-control-v1))
$(eval $(call part,gamma,WITH_GAMMA,wlr-gamma-control-unstable-v1))
$(eval $(call part,image_copy,WITH_IMAGE_COPY,ext-image-copy-capture-v1 ext-image-capture-source-v1))
$(eval $(call part,output_management,WITH_OUTPUT_MANAGEMENT,wlr-output-management-unstable-v1))
$(eval $(call part,pacing,WITH_PACING,fifo-v1 commit-timing-v1))
$(eval $(call part,pausing,WITH_PAUSING,))
$(eval $(call part,preferred_scale,WITH_PREFERRED_SCALE,))
$(eval $(call part,primary_selection,WITH_PRIMARY_SELECTION,primary-selection-unstable-v1))
$(eval $(call part,scenes,WITH_SCENES,))
$(eval $(call part,suspension,WITH_SUSPENSION,))
$(eval $(call part,toplevel_icon,WITH_TOPLEVEL_ICON,xdg-toplevel-icon-v1))
$(eval $(call part,toplevel_list,WITH_TOPLEVEL_LIST,wlr-foreign-toplevel-management-unstable-v1 ext-foreign-toplevel-list-v1))

PART_SOURCES := $(wildcard $(foreach name,$(PARTS),compositor/parts/$(name).c compositor/parts/$(name)/*.c))
