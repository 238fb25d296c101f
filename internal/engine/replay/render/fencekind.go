package render

import "github.com/tocsin-mesh/tocsin/internal/engine/replay"

// A fenceKind is what the new policy does to a fence.
type fenceKind struct {
	Class, Legend string
	alone         string // follows the label
	redrawn       string // follows it instead if the other policy has another shape
}

var (
	keptFence    = fenceKind{"kept", "Fence kept", "", ""}
	removedFence = fenceKind{"removed", "Fence removed", " (removed)", " (old)"}
	addedFence   = fenceKind{"added", "Fence added", " (added)", " (new)"}
)

func kindOf(o replay.Outline) fenceKind {
	switch {
	case o.Old == o.New:
		return keptFence
	case o.Old:
		return removedFence
	}
	return addedFence
}

// fenceChanges names the fences that differ, since the map may have no room to.
func fenceChanges(outlines []replay.Outline) (sentences []string) {
	kinds := map[fenceKind]census{keptFence: {}, addedFence: {}, removedFence: {}}
	for _, o := range outlines {
		kinds[kindOf(o)][printable(o.Label)] = 1
	}
	added, removed, redrawn := kinds[addedFence], kinds[removedFence], census{}
	for name := range added {
		if removed[name] > 0 {
			redrawn[name] = 1
			delete(added, name)
			delete(removed, name)
		}
	}
	say := func(verb string, names census) {
		if len(names) > 0 {
			sentences = append(sentences, "Fences "+verb+": "+people(names.commonestFirst(), maxNames)+".")
		}
	}
	say("added", added)
	say("redrawn", redrawn)
	say("removed", removed)
	return sentences
}
