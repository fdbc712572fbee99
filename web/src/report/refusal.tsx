import { listNamed, optionLabel, type Refusal, SIGNATURE_BOX } from "../record/vocabulary.ts";
import { formatDateTime } from "../time/index.ts";
import type { RecordView } from "../summary/view.ts";

/** A refusal with the words that were signed and the drawn signature. */
export function SignedRefusal({ view, refusal }: { view: RecordView; refusal: Refusal }) {
  const signer = [refusal.signer_name, optionLabel(listNamed("refusal-signers"), refusal.signer)]
    .filter(Boolean)
    .join(", ");
  return (
    <div class="signed-refusal">
      <div>
        <p>
          <b>
            Abgelehnt: {refusal.refused.map((what) => optionLabel(listNamed("refused"), what)).join(" und ")}
          </b>
        </p>
        <p class="free-text">{refusal.statement}</p>
      </div>
      <figure>
        {refusal.signature ? (
          <svg
            viewBox={`0 0 ${SIGNATURE_BOX.width} ${SIGNATURE_BOX.height}`}
            role="img"
            aria-label={`Unterschrift: ${signer}`}
          >
            <path d={refusal.signature} />
          </svg>
        ) : (
          <p>Ohne Unterschrift</p>
        )}
        <figcaption>
          {signer}, {formatDateTime(refusal.at, view.rules.timeZone)}
        </figcaption>
      </figure>
    </div>
  );
}
