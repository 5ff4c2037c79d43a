RIG := $(BUILD)/rig/rig.so $(BUILD)/rig/clock.so $(BUILD)/rig/courier
TEST_TARGETS += $(RIG)
check-apps: $(RIG)

$(BUILD)/rig/%.so: $(call objects,tests/rig/%.c)
	$(call link_shared,)
$(BUILD)/rig/courier: $(call objects,tests/rig/courier.c)
	$(call link_program,)
