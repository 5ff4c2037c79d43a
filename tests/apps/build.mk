.PHONY: test-apps test-recent check-apps
APP_TESTS = tests/apps
test-apps:
	@tests/setup build test apps recent
	@$(MAKE) check-apps

test-recent:
	@tests/setup build test recent
	@$(MAKE) check-apps APP_TESTS=tests/apps/test_recent.py

check-apps: all $(BUILD)/mock_devices.so $(BUILD)/bench/one_page.so
	$(Q)$(PYTEST) $(APP_TESTS)
