# How many random faults, and how long each may keep picture and keys away.
FAULTS ?= 200
FAULT_SECONDS ?= 5

.PHONY: test-vm check-vm
test-vm:
	@tests/setup build test vm
	@$(MAKE) check-vm
	@$(MAKE) test-guests

check-vm: all $(BUILD)/vm/initramfs
	$(Q)FAULTS=$(FAULTS) FAULT_SECONDS=$(FAULT_SECONDS) /usr/bin/python3 -B tests/vm/boot.py $(BUILD) $(PYTEST_FLAGS)

$(BUILD)/vm/initramfs: tests/vm/make-initramfs tests/vm/init
	$(Q)tests/vm/make-initramfs $(@D)
