// Just enough JSON to look into a request, which the gateway sends well-formed
// and without white space.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
	const char *at;
	uint32_t size;
} span;

#define SPAN(literal) ((span){literal, sizeof(literal) - 1})

bool span_equal(span a, span b);

// Returns the value of an object's member, still as JSON, or an empty span.
// The name includes its quotes.
span json_member(span object, span name);
