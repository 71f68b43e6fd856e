PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
STUBS := micropython-rp2-rpi_pico-stubs==1.29.0.post1
# emu with a real Pico's timing
SILICON := PYTHONPATH="$(CURDIR)/build/silicon"
IMAGE_URL := https://micropython.org/resources/firmware/RPI_PICO-20250415-v1.25.0.uf2

.PHONY: demo test test-slow test-chip test-releases lint bench deploy generate pio gallery image

demo: $(VENV)/ready
	$(BIN)/python -m ucsled_host.demo build/report.html

test: $(VENV)/ready
	$(BIN)/pytest -q -n auto --dist worksteal -m "(not emu or quick) and not slow"

test-slow: build/silicon/ready
	$(SILICON) $(BIN)/pytest -q -n auto --dist worksteal -m "slow and not emu"

test-chip: build/silicon/ready
	$(SILICON) $(BIN)/pytest -q -n auto --dist worksteal -m emu --need-image

# make test-releases IMAGES="a.uf2 b.uf2" runs the quick emu tests and the data port's on each
test-releases: build/silicon/ready
	set -e; for image in $(or $(IMAGES),$(error name the .uf2 files in IMAGES)); do \
		UCSLED_UF2=$$image $(SILICON) $(BIN)/pytest -q -n auto --dist worksteal -m emu -k "quick or data_port" --need-image; \
	done

lint: $(VENV)/ready build/stubs/ready
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/mypy --config-file mypy-firmware.ini

# make bench ONLY=usb runs the benchmarks with that in their module's or function's name
bench: build/silicon/ready
	$(SILICON) $(BIN)/python bench/main.py $(ONLY)

# make deploy BOARD=boards/ucs1904.toml PORT=/dev/ttyACM0 IMAGE=micropython.uf2, each optional
deploy: $(VENV)/ready
	$(BIN)/ucsled deploy $(if $(BOARD),--board "$(BOARD)") $(if $(PORT),--port "$(PORT)") $(if $(IMAGE),--image "$(IMAGE)")

generate pio: $(VENV)/ready
	$(BIN)/python -m ucsled_host.pio.embed
	$(BIN)/python -m ucsled_host.selftest.embed
	$(BIN)/python -m ucsled_host.device.manifest
	$(BIN)/python examples/generate.py

gallery: $(VENV)/ready
	$(BIN)/python -m ucsled_host.gallery docs/effects.gif
	$(BIN)/ucsled deploy --board examples/shop.toml --port sim --seconds 6 --gif docs/shop-sign.gif \
		--input 15=0@2 --input 15=1@2.1 --input 15=0@4 --input 15=1@4.1
	$(BIN)/ucsled deploy --board examples/eaves.toml --port sim --seconds 6 --gif docs/eaves.gif \
		--input 26=1 --input 15=0@1 --input 15=1@1.1 --input 15=0@4 --input 15=1@4.1

image: build/micropython.uf2

build/micropython.uf2:
	mkdir -p build
	curl --fail --location --output $@.part $(IMAGE_URL)
	mv $@.part $@

$(VENV)/ready: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ucsled needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

build/silicon/ready: $(wildcard silicon/*.*) $(VENV)/ready
	$(BIN)/python silicon/build.py $(@D)
	touch $@

# Apart from the environment, where they would hide CPython's own modules from mypy.
build/stubs/ready: Makefile | $(VENV)/ready
	$(BIN)/pip install --quiet --disable-pip-version-check --upgrade --target build/stubs "$(STUBS)"
	touch $@
