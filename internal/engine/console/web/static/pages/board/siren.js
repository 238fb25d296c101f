// The alarm's sound: two tones, made in the browser.

const tones = [880, 660, 880, 660]; // hertz
const toneSeconds = 0.22;
const repeatMilliseconds = 3000;

/** @param {() => void} onChange called when the browser starts or stops blocking sound */
export function createSiren(onChange) {
  const audio = new AudioContext();
  let timer = 0;

  // A browser allows sound only after the user has done something on the page.
  audio.addEventListener("statechange", onChange);
  addEventListener("click", () => audio.resume());
  addEventListener("keydown", () => audio.resume());

  function blocked() {
    return audio.state !== "running";
  }

  function sound() {
    if (!blocked()) {
      tones.forEach((pitch, at) => beep(audio, pitch, audio.currentTime + at * toneSeconds));
    }
  }

  /** @param {boolean} on */
  function set(on) {
    if (!on) {
      clearInterval(timer);
      timer = 0;
    } else if (timer === 0) {
      timer = setInterval(sound, repeatMilliseconds);
      sound();
    }
  }

  return { blocked, set };
}

/**
 * @param {AudioContext} audio
 * @param {number} frequency
 * @param {number} start
 */
function beep(audio, frequency, start) {
  const tone = new OscillatorNode(audio, { type: "triangle", frequency });
  const volume = new GainNode(audio, { gain: 0 });
  volume.gain.setTargetAtTime(0.4, start, 0.005);
  volume.gain.setTargetAtTime(0, start + toneSeconds - 0.04, 0.01);
  tone.connect(volume).connect(audio.destination);
  tone.start(start);
  tone.stop(start + toneSeconds);
}
