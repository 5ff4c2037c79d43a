.PHONY: test-apps check-apps
test-apps:
	@tests/setup build test apps recent
	@$(MAKE) check-apps

check-apps: all $(BUILD)/mock_devices.so $(BUILD)/bench/one_page.so
	$(Q)$(PYTEST) tests/apps
