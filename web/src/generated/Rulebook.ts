import type { Field } from "./Field";
import type { MessageTemplate } from "./MessageTemplate";
import type { Profile } from "./Profile";
import type { ProjectionRules } from "./ProjectionRules";
import type { Section } from "./Section";
import type { Term } from "./Term";

export type Rulebook = { id: string, label: string, version: string, sections: Array<Section>, fields: Array<Field>, profiles: Array<Profile>, terms: Array<Term>, projection: ProjectionRules, messages: { [key in string]: MessageTemplate } };
