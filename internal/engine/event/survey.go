package event

// ForTrace is the purpose of a traceroute, which checks that a responder can be reached.
const ForTrace Purpose = "trace"
