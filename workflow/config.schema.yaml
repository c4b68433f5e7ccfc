$schema: https://json-schema.org/draft/2020-12/schema
description: The keys of the workflow's configuration, with their defaults.
type: object
required: [studies]
additionalProperties: false
properties:
  studies:
    description: Each study's name, with its study file or with settings of its own.
    type: object
    minProperties: 1
    propertyNames: {type: string, pattern: "^[^/{}]+$"}
    additionalProperties:
      type: [string, object]
      required: [file]
      additionalProperties: false
      properties:
        file: {type: string}
        shards: {type: integer, minimum: 1}
        flags: {type: string}
        diff: {type: boolean, description: "Compare conditions, as `cophase diff` does. The next five keys imply it."}
        by: {type: string, description: The tag or sample-sheet column that holds the condition.}
        along: {type: string, description: "A column of numbers, such as age or dose."}
        reference: {type: [string, integer]}
        clock: {enum: [shared, own]}
        pairs: {enum: [reference, all]}
  output: {type: string, default: cophase-results, description: The folder that gets a folder for each study.}
  shards: {type: integer, minimum: 1, default: 8}
  flags: {type: string, default: "", description: Flags for `cophase fit`.}
  report: {type: boolean, default: true}
  cophase: {type: string, default: cophase, description: The command's name or path.}
  threads: {type: integer, minimum: 1, default: 4}
  mem_mb: {type: integer, minimum: 1, default: 8000}
  runtime: {type: integer, minimum: 1, default: 60, description: Minutes.}
