# The numbers of the rules to break; none for all.
BROKEN_RULES ?=
ORACLE_STEPS ?= 50000

.PHONY: test-oracle check-breakages
check-breakages: all $(addprefix $(BUILD)/,rig/rig.so rig/clock.so rig/courier)
	$(Q)LAMINA_BUILD=$(abspath $(BUILD)) tests/oracle/breakages $(BROKEN_RULES)

test-oracle:
	@tests/setup build test
	@$(MAKE) check-breakages
	$(Q)LAMINA_BUILD=$(abspath $(BUILD)) tests/oracle/run --steps $(ORACLE_STEPS)
