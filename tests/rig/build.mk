RIG := $(BUILD)/rig/rig.so $(BUILD)/rig/courier
TEST_TARGETS += $(RIG)

$(BUILD)/rig/rig.so: $(call objects,tests/rig/rig.c)
	$(call link_shared,)
$(BUILD)/rig/courier: $(call objects,tests/rig/courier.c)
	$(call link_program,)
