"""Figures, summaries and exports, of an experiment or of any runs."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Response
from fastapi.responses import JSONResponse
from pydantic import Field

from flipbench.analysis import comparison
from flipbench.analysis.exports import ExportName, export
from flipbench.analysis.figures import figure
from flipbench.analysis.summary import summarise
from flipbench.analysis.summary_model import Summary
from flipbench.analysis.view import FigureKind, View
from flipbench_backend.api.dependencies import IdList, PathId, Server
from flipbench_backend.api.downloads import FILE, download
from flipbench_backend.api.schemas.experiments import Comparison
from flipbench_backend.api.services import selection
from flipbench_backend.api.services.selection import Selection


class ChosenView(View):
    run_id: IdList = Field(default_factory=list, description="Repeated or comma-separated.")
    experiment_id: IdList = Field(default_factory=list, description="Repeated or comma-separated.")


def _experiment(server: Server, experiment_id: PathId, view: Annotated[View, Query()]) -> tuple[Selection, View]:
    return selection.of_experiment(server, experiment_id=experiment_id), view


def _any_runs(server: Server, view: Annotated[ChosenView, Query()]) -> tuple[Selection, View]:
    runs = selection.of_any(
        server, run_ids=view.run_id, experiment_ids=view.experiment_id, instance_id=view.instance_id
    )
    return runs, view


router = APIRouter(tags=["Analysis"])


def _add_routes(prefix: str, subject: str, choose: Any) -> None:
    @router.get(prefix + "/figures/{kind}", name=f"get_{subject}_figure", response_model=dict[str, Any])
    def get_figure(chosen: Annotated[tuple[Selection, View], Depends(choose)], kind: FigureKind) -> Response:
        """Plotly figure JSON."""
        (runs, _, _), view = chosen
        return JSONResponse(figure(kind, runs, view))

    @router.get(prefix + "/summary", name=f"get_{subject}_summary")
    def get_summary(chosen: Annotated[tuple[Selection, View], Depends(choose)]) -> Summary:
        """The results table and its tests."""
        (runs, _, _), view = chosen
        return summarise(runs, view)

    @router.get(prefix + "/exports/{name}", name=f"export_{subject}", response_class=Response, responses=FILE)
    def get_export(chosen: Annotated[tuple[Selection, View], Depends(choose)], name: ExportName) -> Response:
        (runs, title, notes), view = chosen
        filename, media_type, content = export(name, runs, view, title=title, notes=notes)
        return download(content, filename=filename, media_type=media_type)


_add_routes("/experiments/{experiment_id}", "experiment", _experiment)
_add_routes("/compare", "comparison", _any_runs)


@router.get("/compare")
def get_comparison(chosen: Annotated[tuple[Selection, View], Depends(_any_runs)]) -> Comparison:
    """What the chosen runs hold."""
    (runs, _, _), _ = chosen
    grouped = comparison.Comparison(runs, View())
    labels, counts = [config.label for config in grouped.configs], comparison.status_counts(runs)
    return Comparison.model_validate(
        {"instances": grouped.instances, "labels": labels, "runs": len(runs), "counts": counts}
    )
