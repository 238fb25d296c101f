#include "json.h"

bool span_equal(span a, span b) {
	if (a.size != b.size)
		return false;
	for (uint32_t i = 0; i < a.size; i++)
		if (a.at[i] != b.at[i])
			return false;
	return true;
}

// Takes a name or a value from the head of rest, and steps over the mark after it.
static span take(span *rest) {
	uint32_t size = 0, depth = 0;
	for (bool quoted = false; size < rest->size; size++) {
		char c = rest->at[size];
		if (quoted && c == '\\')
			size++;
		else if (c == '"')
			quoted = !quoted;
		else if (quoted)
			continue;
		else if (depth == 0 && (c == ':' || c == ',' || c == '}'))
			break;
		else if (c == '{' || c == '[')
			depth++;
		else if (c == '}' || c == ']')
			depth--;
	}
	span taken = {rest->at, size};
	uint32_t step = size < rest->size ? size + 1 : rest->size;
	*rest = (span){rest->at + step, rest->size - step};
	return taken;
}

span json_member(span object, span name) {
	if (object.size == 0)
		return object;
	span rest = {object.at + 1, object.size - 1};
	while (rest.size > 0) {
		span key = take(&rest);
		span value = take(&rest);
		if (span_equal(key, name))
			return value;
	}
	return rest;
}
