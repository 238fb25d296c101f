OUT ?= notice.wasm
CLANG ?= clang

$(OUT): notice.c json.c json.h tocsin.h
	$(CLANG) --target=wasm32 -std=c11 -O2 -Wall -Wextra -Werror -ffreestanding -nostdlib \
		-Wl,--no-entry -Wl,--strip-all -o $@ notice.c json.c

.PHONY: clean
clean:
	rm -f $(OUT)
