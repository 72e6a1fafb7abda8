# Each job's one output is its record: Snakemake removes a job's outputs before it starts, and
# a case must survive that to resume.
from wakeflow.cli.run import draw_report
from wakeflow.study.workflow.folder import record_path
from wakeflow.study.workflow.launch import results_folder
from wakeflow.study.workflow.steps import perform

FOLDER = results_folder(config)
PLAN = FOLDER.read("plan")


wildcard_constraints:
    name=r"[A-Za-z0-9_.-]+",


def record(step):
    return record_path(step, "{name}")


def log_of(step):
    return f".wakeflow/logs/{step}/{{name}}.log"


def needs(step):
    """The records of the jobs that come first. Their age is no matter: the plan knows what is due."""
    return lambda wildcards: [
        ancient(path) for path in PLAN["needs"][record_path(step, wildcards.name)]
    ]


def cost(key):
    return lambda wildcards: PLAN["costs"][wildcards.name][key]
