.PHONY: test-vm check-vm
test-vm:
	@tests/setup build test vm
	@$(MAKE) check-vm

check-vm: all $(BUILD)/vm/initramfs
	$(Q)/usr/bin/python3 -B tests/vm/boot.py $(BUILD) $(PYTEST_FLAGS)

$(BUILD)/vm/initramfs: tests/vm/make-initramfs tests/vm/init
	$(Q)tests/vm/make-initramfs $(@D)
