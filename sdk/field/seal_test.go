package field

import (
	"bytes"
	"testing"
)

func TestSealingWritesNothingPastTheTag(t *testing.T) {
	aead, err := pair(make([]byte, 32)).cipher(labelUp, 1, 2)
	if err != nil {
		t.Fatal(err)
	}
	for length := range MaxPacket {
		plain, end := bytes.Repeat([]byte{7}, length), length+tagSize
		memory := bytes.Repeat([]byte{0xff}, end+16)

		sealed := aead.Seal(memory[:0:end], nonce(1), plain, nil)
		if after := memory[end:]; bytes.Count(after, []byte{0xff}) != len(after) {
			t.Errorf("sealing %d bytes left %x after them", length, after)
		}
		if opened, err := aead.Open(nil, nonce(1), sealed, nil); err != nil || !bytes.Equal(opened, plain) {
			t.Errorf("%d bytes opened as %x: %v", length, opened, err)
		}
	}
}
