// Writes quantities for people.

/**
 * "45 s", "4 min 05 s", "2 h 10 min" or "3 days".
 * @param {number} seconds
 */
export function duration(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const minutes = Math.floor(whole / 60);
  const hours = Math.floor(minutes / 60);
  if (minutes === 0) {
    return `${whole} s`;
  }
  if (hours === 0) {
    return `${minutes} min ${twoDigits(whole % 60)} s`;
  }
  if (hours < 48) {
    return `${hours} h ${twoDigits(minutes % 60)} min`;
  }
  return `${Math.floor(hours / 24)} days`;
}

/** @param {number} n */
function twoDigits(n) {
  return String(n).padStart(2, "0");
}

/**
 * The time of day as the gateway wrote it, which is the town's time whatever
 * zone the browser is in.
 * @param {string} iso an RFC 3339 time
 */
export function clock(iso) {
  return iso.slice(11, 19);
}

/**
 * The date and time as the gateway wrote them.
 * @param {string} iso an RFC 3339 time
 */
export function dateTime(iso) {
  return `${iso.slice(0, 10)} ${clock(iso)}`;
}

/**
 * "850 m" or "2.9 km".
 * @param {number} meters
 */
export function distance(meters) {
  const whole = Math.round(meters);
  return whole < 1000 ? `${whole} m` : `${(meters / 1000).toFixed(1)} km`;
}

/** @typedef {{lat: number, lon: number, uncertainty_m: number | null, age_seconds: number | null}} Position */

/**
 * "40.28350, -74.71435 (±10 m, 45 s old)".
 * @param {Position} position
 */
export function place({ lat, lon, uncertainty_m: meters, age_seconds: seconds }) {
  const within = meters === null ? "accuracy unknown" : `±${distance(meters)}`;
  const age = seconds === null ? "age unknown" : `${duration(seconds)} old`;
  return `${lat.toFixed(5)}, ${lon.toFixed(5)} (${within}, ${age})`;
}
