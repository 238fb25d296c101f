// The package's own type file is missing from its release, so this declares what oracle.js uses.
declare module "@meshtastic/protobufs" {
  import type { DescMessage } from "@bufbuild/protobuf";

  type Schemas<Name extends string> = Record<`${Name}Schema`, DescMessage>;

  export const Admin: Schemas<"AdminMessage">;
  export const Mesh: Schemas<"FromRadio" | "NeighborInfo" | "Position" | "RouteDiscovery" | "Routing" | "ToRadio" | "User">;
  export const Telemetry: Schemas<"Telemetry">;
}
