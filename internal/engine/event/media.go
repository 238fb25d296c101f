package event

// Media is to be designed.
type Media struct{}
