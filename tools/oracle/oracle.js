// Converts between protobuf bytes and JSON with the official Meshtastic schema,
// so that Go tests can check Tocsin's own schema against it.
//
// It reads a JSON array of jobs on stdin, and writes it back completed: a job
// with `wire` gains `json`, and a job with `json` gains `wire`.

import { Buffer } from "node:buffer";
import process from "node:process";
import { text } from "node:stream/consumers";

import { fromBinary, fromJson, toBinary, toJson } from "@bufbuild/protobuf";
import { Admin, Mesh, Telemetry } from "@meshtastic/protobufs";

/**
 * @typedef {object} Job
 * @property {string} type The name of a message.
 * @property {string} [wire] Its protobuf bytes, in base64.
 * @property {import("@bufbuild/protobuf").JsonValue} [json] Its canonical JSON form.
 */

/** @type {import("@bufbuild/protobuf").DescMessage[]} */
const schemas = [
  Admin.AdminMessageSchema,
  Mesh.FromRadioSchema,
  Mesh.NeighborInfoSchema,
  Mesh.PositionSchema,
  Mesh.RouteDiscoverySchema,
  Mesh.RoutingSchema,
  Mesh.ToRadioSchema,
  Mesh.UserSchema,
  Telemetry.TelemetrySchema,
];

/**
 * @param {Job} job
 * @returns {Job}
 */
function complete(job) {
  const schema = schemas.find(({ name }) => name === job.type);
  if (schema === undefined) {
    throw new Error(`add ${job.type} to the schemas in oracle.js`);
  }
  if (job.json !== undefined) {
    const wire = toBinary(schema, fromJson(schema, job.json));
    return { ...job, wire: Buffer.from(wire).toString("base64") };
  }
  const message = fromBinary(schema, Buffer.from(job.wire ?? "", "base64"));
  return { ...job, json: toJson(schema, message, { useProtoFieldName: true }) };
}

/** @type {Job[]} */
const jobs = JSON.parse(await text(process.stdin));
process.stdout.write(JSON.stringify(jobs.map(complete)));
