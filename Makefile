# Debian's own Python, because CUPS runs the filters with it.
PYTHON = /usr/bin/python3
BIN = .venv/bin

.PHONY: demo deb test-package test-clean test-usb test-apps test-network test-newest test lint bench generated

demo:
	@devtools/install.sh demo
	@$(PYTHON) -m devtools.demo

# Four workers for two cores, because most tests wait on a scheduler or on paper.
test: .venv/ready
	@devtools/install.sh demo test
	$(BIN)/python -m pytest -n 4 --dist loadfile

# Prints through a Linux kernel in QEMU. The kernel is unpacked into build/usb, and not installed.
test-usb: .venv/ready
	@devtools/install.sh demo test usb
	$(BIN)/python -m pytest -m usb

# Prints from Chromium, Firefox, LibreOffice and GTK, and from python-escpos, epos-print-xml and receiptline.
test-apps: .venv/ready .venv/escpos/ready .venv/epos/ready .venv/receiptline/ready
	@devtools/install.sh demo test apps
	$(BIN)/python -m pytest -m apps tests/apps

# Finds and follows printers that Avahi and snmpd announce, in network namespaces of its own. It needs root.
test-network: .venv/ready
	@devtools/install.sh demo test network
	$(BIN)/python -m pytest -m network tests/network

# The HTML and text tests again, on the WeasyPrint and chardet that pip installs, which are newer than Debian's.
test-newest: .venv/newest/ready
	@devtools/install.sh demo test
	.venv/newest/bin/python -m pytest tests/imaging/readers/test_markup*.py tests/job/test_*text.py

deb:
	@devtools/install.sh deb
	@$(PYTHON) -m devtools.deb

# Installs, upgrades and purges the package on a clean Debian 12 and 13. It needs root.
test-package: .venv/ready
	@devtools/install.sh demo test deb roots package
	$(BIN)/python -m pytest -m package tests/package

# Proves devtools/packages.txt with the last commit, on a clean Debian 12 and 13. It needs root, and is slow.
test-clean:
	@devtools/install.sh roots
	$(PYTHON) -m devtools.clean_clone

lint: .venv/ready .venv/typing/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --python-executable .venv/typing/bin/python
	$(BIN)/lint-imports --no-cache

bench: .venv/ready .venv/escpos/ready
	@devtools/install.sh demo test
	$(BIN)/python -m benchmarks.bench

# Rewrites the PPDs, and the parts of the docs, the udev rules and the metainfo that come from the code.
generated:
	$(PYTHON) -m devtools.generate

.venv/ready: devtools/requirements.txt
	@devtools/install.sh demo test
	$(PYTHON) -m venv --system-site-packages .venv
	$(BIN)/pip install --quiet -r devtools/requirements.txt
	@touch $@

# Debian 12's Pillow has no type annotations, so mypy reads those of a newer one.
.venv/typing/ready: devtools/typing-requirements.txt | .venv/ready
	$(PYTHON) -m venv .venv/typing
	.venv/typing/bin/pip install --quiet -r $<
	@touch $@

# For test-apps, and the benchmark's baseline, on the same Python and Pillow as Tillroll.
.venv/escpos/ready: | .venv/ready
	$(PYTHON) -m venv --system-site-packages .venv/escpos
	.venv/escpos/bin/pip install --quiet python-escpos==3.1
	@touch $@

.venv/epos/ready: | .venv/ready
	$(PYTHON) -m venv --system-site-packages .venv/epos
	.venv/epos/bin/pip install --quiet epos-print-xml==0.3
	@touch $@

.venv/newest/ready: devtools/newest-requirements.txt | .venv/ready
	$(PYTHON) -m venv --system-site-packages .venv/newest
	.venv/newest/bin/pip install --quiet -r $<
	@touch $@

# Node from other sources brings its own npm, with which Debian's conflicts.
.venv/receiptline/ready: | .venv/ready
	@command -v npm >/dev/null || devtools/install.sh node
	npm install --prefix .venv/receiptline --no-package-lock --no-audit --no-fund --ignore-scripts receiptline@4.0.4
	@touch $@
