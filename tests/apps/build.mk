.PHONY: test-apps check-apps
test-apps:
	@tests/setup build test apps
	@$(MAKE) check-apps

check-apps: all
	$(Q)$(PYTEST) tests/apps
