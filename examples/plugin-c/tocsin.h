// ABI 1 of Tocsin's plugins, as described in docs/plugin-abi.md.
#pragma once

#include <stdint.h>

#define TOCSIN_ABI 1
#define TOCSIN_EXPORT(name) __attribute__((export_name(name)))
#define TOCSIN_IMPORT(name) __attribute__((import_module("tocsin"), import_name(name)))

enum { TOCSIN_OK, TOCSIN_FAILED, TOCSIN_MISSING };

// Returns the size of the gateway's latest message, and copies it if it fits.
TOCSIN_IMPORT("read") uint32_t tocsin_read(void *buffer, uint32_t room);
// Appends to the output of the running export.
TOCSIN_IMPORT("write") void tocsin_write(const void *output, uint32_t size);
TOCSIN_IMPORT("log") void tocsin_log(const char *text, uint32_t size);

// Each returns a status, and leaves its answer or its error for tocsin_read.
TOCSIN_IMPORT("http") uint32_t tocsin_http(const char *request, uint32_t size);
TOCSIN_IMPORT("kv_get") uint32_t tocsin_get(const char *key, uint32_t key_size);
TOCSIN_IMPORT("kv_set") uint32_t tocsin_set(const char *key, uint32_t key_size, const void *value, uint32_t size);
TOCSIN_IMPORT("kv_delete") uint32_t tocsin_delete(const char *key, uint32_t key_size);
