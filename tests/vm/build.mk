# How many random faults, and how long each may keep picture and keys away.
FAULTS ?= 200
FAULT_SECONDS ?= 5
# How many random scenes on planes.
SCENES ?= 60

.PHONY: test-vm check-vm check-gpu bench-vm
test-vm:
	@tests/setup build test vm
	@$(MAKE) check-vm
	@$(MAKE) check-gpu
	@$(MAKE) test-guests

$(BUILD)/refuser.so: $(call objects,tests/vm/refuser.c)
	$(call link_shared,)

VM_NEEDS = all $(addprefix $(BUILD)/,vm/initramfs reference refuser.so examples/viewfinder clients/puppet)
# Twice: by the clock, and with a nanosecond for each instruction. Emulation makes a system call dear beside a pixel.
bench-vm:
	@tests/setup build test vm
	@for flags in '' '-icount shift=0'; do $(MAKE) check-vm QEMU_FLAGS="$$flags" PYTEST_FLAGS='-q -s bench_planes.py' && \
		$(MAKE) check-vm QEMU_FLAGS="$$flags" GPU=1920x1080 PYTEST_FLAGS='-q -s bench_gpu.py' || exit 1; done

check-gpu:
	@$(MAKE) check-vm GPU=800x600

check-vm: $(VM_NEEDS)
	$(Q)GPU=$(GPU) QEMU_FLAGS='$(QEMU_FLAGS)' SCENES=$(SCENES) FAULTS=$(FAULTS) FAULT_SECONDS=$(FAULT_SECONDS) /usr/bin/python3 -B tests/vm/boot.py $(BUILD) $(PYTEST_FLAGS)

$(BUILD)/vm/initramfs: tests/vm/make-initramfs tests/vm/init
	$(Q)tests/vm/make-initramfs $(@D)
