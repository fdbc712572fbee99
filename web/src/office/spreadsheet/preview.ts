import { useRef, useState } from "preact/hooks";
import { api, type Loaded, useLoaded } from "../../account/index.ts";
import { ApiError } from "../../api/index.ts";
import type { TableMapping } from "../../generated/TableMapping.ts";
import type { TableSurvey } from "../../generated/TableSurvey.ts";

/** For a file input's `accept`. */
export const SPREADSHEETS = ".xlsx,.xlsm,.xls,.ods,.csv,.tsv,.txt";

const UNMAPPED: TableMapping = { skip_sheets: [], columns: {}, words: {} };

export interface Previewed<T> extends Loaded<T> {
  /** The latest for this file. It stays while the next one loads, so that the form keeps its focus. */
  survey: TableSurvey | undefined;
  mapping: TableMapping;
  onMap: (change: Partial<TableMapping>) => void;
  /** What was asked. An import with the same query does what the preview shows. */
  query: Record<string, string>;
}

/** Previews a spreadsheet, and again whenever the user maps something. */
export function usePreview<T extends { survey: TableSurvey }>(
  path: string,
  file: Blob | undefined,
  options: Record<string, string> = {},
): Previewed<T | null> {
  const [answers, setAnswers] = useState({ file, mapping: UNMAPPED });
  const mapping = answers.file === file ? answers.mapping : UNMAPPED;
  const query = { ...options, mapping: JSON.stringify(mapping) };
  const loaded = useLoaded(
    async () => (file ? api.upload<T>(path, file, query) : null),
    [file, JSON.stringify(query)],
  );
  const latest = useRef<{ file?: Blob; survey?: TableSurvey }>({});
  const survey = loaded.data?.survey ?? surveyOf(loaded.error);
  if (survey || latest.current.file !== file) latest.current = { file, survey };
  const onMap = (change: Partial<TableMapping>) => setAnswers({ file, mapping: { ...mapping, ...change } });
  return { ...loaded, survey: latest.current.survey, mapping, onMap, query };
}

function surveyOf(error: unknown): TableSurvey | undefined {
  return error instanceof ApiError ? (error.problem.survey as TableSurvey | undefined) : undefined;
}
