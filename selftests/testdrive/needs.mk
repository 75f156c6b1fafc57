# SPDX-License-Identifier: GPL-2.0-only
# lib.mk, for tests that use the programs and lib.sh of the folders in NEEDS.
# With it, TARGETS= does not have to name those.

TEST_INCLUDES := ../kselftest/ktap_helpers.sh

include ../lib.mk

# $(call install_needs,FOLDER): beside that one.
install_needs = for dir in $(NEEDS); do mkdir -p $(OUTPUT)/../$$dir && \
	$(MAKE) -C ../$$dir install NEEDS= TEST_INCLUDES= OUTPUT=$(abspath $(OUTPUT)/..)/$$dir \
		INSTALL_PATH=$(abspath $(1)/..)/$$dir || exit; done

all: needs
needs:
	+@$(call install_needs,$(OUTPUT))

install: install_needs
install_needs: needs
	+@$(call install_needs,$(INSTALL_PATH))

.PHONY: needs install_needs
