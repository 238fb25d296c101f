package engine

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

// newVictim has a closed incident, an open one, a checkpoint between them, and a
// live policy that the folder no longer holds.
func newVictim(t *testing.T) *keptSite {
	s := newKeptSite(t, "")
	s.start()
	s.apply(strings.Replace(townPolicy, "Testville", "Applied", 1) + briefRetention)
	s.writePolicy("an edit that is not even HCL {")
	s.call("first")
	s.pass(40 * time.Minute)
	s.say(0x12, "!fire second")
	return s
}

func (s *site) setAside() []string {
	paths, err := filepath.Glob(filepath.Join(s.folder.Data(), "*"+store.AsideMark+"*"))
	s.must(err)
	return paths
}

func flip(file []byte, words string) []byte {
	return bytes.ReplaceAll(file, []byte(words), []byte(strings.ToUpper(words)))
}

func TestADamagedStoreIsSetAsideAndTheGatewaySavesAgain(t *testing.T) {
	t.Parallel()
	page := os.Getpagesize()
	for name, c := range map[string]struct {
		damage func(file []byte) []byte
		from   string
		next   int // the number of the next incident
	}{
		"emptied":          {func([]byte) []byte { return nil }, "nothing", 101},
		"another file":     {func([]byte) []byte { return bytes.Repeat([]byte("not a store "), 5000) }, "nothing", 101},
		"cut short":        {func(f []byte) []byte { return f[:3*page] }, "nothing", 101},
		"headers zeroed":   {func(f []byte) []byte { clear(f[:2*page]); return f }, "nothing", 101},
		"noise":            {func(f []byte) []byte { _, _ = rand.NewChaCha8([32]byte{}).Read(f[2*page:]); return f }, "nothing", 101},
		"the state":        {func(f []byte) []byte { return flip(f, `"caller_name"`) }, "log", 3},
		"state and log":    {func(f []byte) []byte { return flip(f, "second") }, "part_of_log", 101},
		"the live policy":  {func(f []byte) []byte { return flip(f, `town "Applied"`) }, "state", 3},
		"the list of free": {func(f []byte) []byte { return breakFreelists(f, page) }, "state", 3},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newVictim(t)
				s.must(s.stop())
				damaged := c.damage(s.file())
				s.must(os.WriteFile(s.folder.Store(), damaged, 0o600))
				s.start()
				s.say(0x13, "!ems third")
				s.expect(true, medicNode, "third")
				aside := s.setAside()
				if kept, _ := os.ReadFile(aside[0]); len(aside) != 1 || !bytes.Equal(kept, damaged) {
					t.Errorf("the damaged file was not kept as it was: %v", aside)
				}
				s.cutPower()
				s.start()
				lost := c.next > 3
				if lost {
					s.expectIncidents(false, c.next)
				} else {
					s.expectIncidents(true, 1, 2, c.next)
				}
				if !s.hasAlarm(alarmDamaged) || s.hasAlarm("state_lost") != lost || s.hasAlarm(event.AlarmDisk) || s.g.Health().Town != "Applied" {
					t.Errorf("%+v", s.g.Health())
				}
				if s.prove(); !strings.Contains(s.export(), `"from":"`+c.from+`"`) {
					t.Errorf("it was not recovered from %s:\n%.1500s", c.from, s.export())
				}
			})
		})
	}
}

var damageRounds = flag.Int("damage.rounds", 9, "stores to damage at random")

func TestDamageToAnyPageStopsNoPageAndNoSaving(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s, page := newVictim(t), os.Getpagesize()
		s.must(s.stop())
		sound, noise := s.file(), rand.NewChaCha8([32]byte{})
		random, pages := rand.New(noise), len(bytes.TrimRight(sound, "\x00"))/page
		for round := range *damageRounds {
			file, at := bytes.Clone(sound), random.IntN(pages)*page
			switch round % 3 {
			case 0:
				clear(file[at : at+page])
			case 1:
				_, _ = noise.Read(file[at : at+page])
			default:
				file[at+random.IntN(64)] ^= 1 << random.IntN(8) // where bbolt keeps its own counts and offsets
			}
			s.must(os.WriteFile(s.folder.Store(), file, 0o600))
			s.change(func() { s.heard = nil })
			s.start()
			s.pass(time.Hour) // for retention to meet it
			s.say(0x13, "!ems third")
			s.expect(true, medicNode, "third")
			s.cutPower()
			s.start()
			if open := s.incidents(false); len(open) == 0 || slices.Max(open) < 3 || s.hasAlarm(event.AlarmDisk) || s.g.Health().Town != "Applied" {
				t.Errorf("round %d, page %d: incidents %v, %+v", round, at/page, open, s.g.Health())
			}
			s.must(s.stop())
		}
	})
}

func breakFreelists(file []byte, page int) []byte {
	for at := 2 * page; at < len(file); at += page {
		if file[at+8] == 0x10 {
			copy(file[at+10:], bytes.Repeat([]byte{0xfe}, 64))
		}
	}
	return file
}

func TestDamageWhileRunningLosesNoIncidentAndWaitsForRoom(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s := newVictim(t)
		file, err := os.OpenFile(s.folder.Store(), os.O_WRONLY, 0)
		s.must(err)
		_, err = file.WriteAt(make([]byte, s.fileSize()), int64(2*os.Getpagesize()))
		s.must(err)
		s.must(file.Close())
		s.change(func() {
			s.disk = func() error {
				if s.g.isDamaged() {
					return syscall.ENOSPC
				}
				return nil
			}
		})
		s.say(0x13, "!ems third")
		if s.expect(true, medicNode, "third"); !s.hasAlarm(event.AlarmDisk) || len(s.setAside()) > 0 {
			t.Fatalf("alarms %q", s.alarms())
		}
		s.failDisk(nil)
		s.pass(time.Minute)
		if !s.hasAlarm(alarmDamaged) || s.hasAlarm(event.AlarmDisk) {
			t.Errorf("alarms %q", s.alarms())
		}
		s.cutPower()
		s.start()
		s.expectIncidents(false, 2, 3)
		if s.prove(); !strings.Contains(s.export(), `"message":"!ems third"`) || s.g.Health().Town != "Applied" {
			t.Error("the call that met the damage is not in the log, or the policy was lost")
		}
		s.must(os.Remove(s.setAside()[0]))
		if s.pass(lookEvery); s.hasAlarm(alarmDamaged) {
			t.Error("the alarm outlasted the file")
		}
	})
}

func TestAFullOrReadOnlyDiskIsNotDamage(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s := newVictim(t)
		for _, cause := range []error{syscall.ENOSPC, syscall.EROFS} {
			s.failDisk(cause)
			s.pass(20 * time.Minute)
			s.failDisk(nil)
			s.pass(time.Minute)
		}
		if verdict, _ := s.prove(); verdict.First != 1 || len(s.setAside()) > 0 {
			t.Errorf("%+v, %v", verdict, s.setAside())
		}
	})
}

func TestTheOtherFilesDamageRaisesAlarmsAndStopsNoPage(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		s, junk := newKeptSite(t, briefRetention), bytes.Repeat([]byte("junk"), 5000)
		users := filepath.Join(s.folder.Data(), "access.json")
		s.must(os.MkdirAll(s.folder.Data(), 0o700))
		for _, path := range []string{s.folder.PluginStore(), s.folder.Key(), users} {
			s.must(os.WriteFile(path, junk, 0o600))
		}
		s.start()
		s.say(resident, "!fire barn")
		s.expect(true, engineNode, "barn")
		if want := alarmIdentity + alarmDamaged + alarmUsers; s.alarms() != want {
			t.Errorf("alarms %q, not %q", s.alarms(), want)
		}
		for _, path := range []string{s.setAside()[0], s.folder.Key(), users} {
			if kept, _ := os.ReadFile(path); !bytes.Equal(kept, junk) {
				t.Errorf("%s was overwritten", path)
			}
		}
		s.pass(time.Hour)
		if v := s.verify(); !v.OK || !v.Ended || v.Checkpoints == 0 || len(v.Keys) > 0 {
			t.Errorf("with no key: %+v", v)
		}
	})
}
