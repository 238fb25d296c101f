package fireline

import "time"

// Sizes, in bytes.
const (
	maxFrame   = 64 << 10 // a larger one closes the socket
	maxRelayed = 8 << 10  // a message of a type that is only passed on
	maxChat    = 2000
	maxNote    = 500 // a longer one is cut, since an SOS is never refused for its note
	maxName    = 64  // of a client, a room or a type
	maxMsgID   = 128
	maxBacklog = 1 << 20 // waiting for one client, which is dropped past it
)

// Counts.
const (
	maxSockets        = 2000
	maxSocketsPerName = 8 // one more replaces the oldest, which may be a dead phone's
	maxRooms          = 200
	maxRemembered     = 500_000 // msgIds; 1,000 clients that report every 3 s use 300,000
	maxOwed           = 20_000  // acknowledgements that wait for a failing disk
)

// Frames a second from one socket. An SOS has an allowance of its own, which no
// chatter can use up.
const (
	routineRate, routineBurst = 20, 200
	sosRate, sosBurst         = 2, 20
)

const (
	repeatWindow = 15 * time.Minute
	pingEvery    = 15 * time.Second
	pongPatience = 15 * time.Second

	// positionGap is the least time between two writes of positions alone to one
	// socket. In a busy room they are nearly all of the traffic, and a system call
	// for each would keep the processors from a page.
	positionGap = 250 * time.Millisecond

	maxFixAge   = 30 * 24 * time.Hour
	maxAccuracy = 20_000_000 // metres: half way round the Earth
)
