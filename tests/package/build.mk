.PHONY: test-package
test-package:
	@tests/setup test package
	@$(MAKE) deb
	$(Q)tests/package/run $(BUILD)/lamina_$(VERSION)_$$(dpkg --print-architecture).deb
