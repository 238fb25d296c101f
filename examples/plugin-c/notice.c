// A notice board. Anyone reads it with "!notice". A responder posts with
// "!notice TEXT" and takes the notice down with "!notice clear".
#include "json.h"
#include "tocsin.h"

static const span key = SPAN("notice");
static char buffer[64 << 10];

static void put(span text) { tocsin_write(text.at, text.size); }

// Returns the gateway's latest message, or an empty span if it does not fit.
static span receive(void) {
	uint32_t size = tocsin_read(buffer, sizeof buffer);
	return (span){buffer, size <= sizeof buffer ? size : 0};
}

static uint32_t fail(span why) {
	put(why);
	return TOCSIN_FAILED;
}

// Text stays a JSON string from request to store to reply, so nothing needs escaping.
static uint32_t reply(span quoted) {
	put(SPAN("{\"reply\":"));
	put(quoted);
	put(SPAN("}"));
	return TOCSIN_OK;
}

static uint32_t confirm(uint32_t status, span quoted) {
	return status == TOCSIN_OK ? reply(quoted) : fail(receive());
}

static uint32_t show(void) {
	uint32_t status = tocsin_get(key.at, key.size);
	if (status == TOCSIN_MISSING)
		return reply(SPAN("\"There is no notice.\""));
	return status == TOCSIN_OK ? reply(receive()) : fail(receive());
}

TOCSIN_EXPORT("tocsin_abi") uint32_t abi(void) { return TOCSIN_ABI; }

TOCSIN_EXPORT("tocsin_manifest") uint32_t manifest(void) {
	put(SPAN("{\"abi\":1,\"name\":\"notice\",\"version\":\"1.0.0\","
	         "\"description\":\"A notice that responders post and anyone reads\","
	         "\"hooks\":[\"command\"],\"commands\":[\"notice\"],"
	         "\"wants\":{\"store\":true,\"actions\":[\"reply\"]}}"));
	return TOCSIN_OK;
}

// The manifest declares no settings, so the gateway lets none through.
TOCSIN_EXPORT("tocsin_configure") uint32_t configure(void) { return TOCSIN_OK; }

TOCSIN_EXPORT("tocsin_call") uint32_t call(void) {
	span request = receive();
	if (request.size == 0)
		return fail(SPAN("the request is too large"));

	span text = json_member(request, SPAN("\"text\""));
	span from = json_member(request, SPAN("\"from\""));
	if (text.size == 0)
		return show();
	if (!span_equal(json_member(from, SPAN("\"responder\"")), SPAN("true")))
		return reply(SPAN("\"Only a responder can post. Send !notice alone to read it.\""));
	if (span_equal(text, SPAN("\"clear\"")))
		return confirm(tocsin_delete(key.at, key.size), SPAN("\"Cleared.\""));
	return confirm(tocsin_set(key.at, key.size, text.at, text.size), SPAN("\"Posted.\""));
}
