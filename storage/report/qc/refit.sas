/* Refits every model of a TwoStage study, and prints the figures beside those
   that TwoStage recorded. Set FOLDER to the folder that holds this program.
   The makers of TwoStage have not run this program in SAS. */
%let folder = .;

data pk;
  infile "&folder/data.csv" dsd firstobs=2 truncover termstr=lf;
  input stage subject sequence :$2. period treatment :$1. metric value excluded;
  if excluded = 0;
  y = log(value);
run;

data models;
  infile "&folder/models.csv" dsd firstobs=2 truncover termstr=lf;
  input metric first_stage last_stage model :$9. alpha n df mse ratio ci_lower ci_upper;
  id = _n_;
run;

%macro refit(id, metric, first, last, model, alpha);
  %local level;
  %let level = %sysevalf(2 * &alpha);
  title "Metric &metric, stages &first to &last, alpha &alpha";

  %if &model = crossover %then %do;
    proc sql;
      create table used as select * from pk
      where metric = &metric and stage between &first and &last
      group by subject having count(*) = 2;
    quit;
    proc glm data=used;
      class stage sequence subject period treatment;
      %if &first = &last %then %do;
        model y = sequence subject(sequence) period treatment / ss3 clparm alpha=&level;
        test h=sequence e=subject(sequence) / htype=3 etype=3;
      %end;
      %else %do;
        model y = stage sequence stage*sequence subject(stage*sequence) period(stage) treatment / ss3 clparm alpha=&level;
        test h=stage sequence stage*sequence e=subject(stage*sequence) / htype=3 etype=3;
      %end;
      estimate "T - R" treatment -1 1;
      ods output Estimates=effect;
    run; quit;
    data one;
      set effect;
      id = &id; sas_ratio = exp(Estimate); sas_lower = exp(LowerCL); sas_upper = exp(UpperCL);
      keep id sas_:;
    run;
  %end;
  %else %do;
    proc ttest data=pk alpha=&level;
      where metric = &metric and stage between &first and &last;
      class treatment;
      var y;
      ods output ConfLimits=effect;
    run;
    /* PROC TTEST gives R - T, so the signs and the ends change places. */
    data one;
      set effect;
      %if &model = welch %then %do; where Method = "Satterthwaite"; %end;
      %else %do; where Method = "Pooled"; %end;
      id = &id; sas_ratio = exp(-Mean); sas_lower = exp(-UpperCLMean); sas_upper = exp(-LowerCLMean);
      keep id sas_:;
    run;
  %end;
  proc append base=found data=one; run;
%mend;

proc datasets library=work nolist nowarn; delete found; quit;

data _null_;
  set models;
  call execute(cats('%nrstr(%refit)(', catx(',', id, metric, first_stage, last_stage, model, alpha), ');'));
run;

data compared;
  merge models found;
  by id;
  agree = n(sas_ratio, sas_lower, sas_upper) = 3
    and max(abs(sas_ratio / ratio - 1), abs(sas_lower / ci_lower - 1), abs(sas_upper / ci_upper - 1)) <= 1e-6;
run;

title "SAS beside TwoStage (agree = 1 within 1e-6, relative)";
proc print data=compared noobs;
  var metric first_stage last_stage alpha ratio sas_ratio ci_lower sas_lower ci_upper sas_upper agree;
  format ratio sas_ratio ci_lower sas_lower ci_upper sas_upper 10.7;
run;
